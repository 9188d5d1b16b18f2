" Other programs write .idx files too (Git packs, TeX indexes), so leave those alone.
autocmd BufNewFile,BufRead *.idx
      \ if expand('<afile>:t') !~# '^pack-\x\+\.idx$' && getline(1) !~# '^\\indexentry'
      \ | setlocal filetype=idx
      \ | endif
