if exists('b:did_ftplugin')
  finish
endif
let b:did_ftplugin = 1

setlocal comments=:# commentstring=#\ %s suffixesadd=.idx
setlocal expandtab shiftwidth=2 softtabstop=2 iskeyword+=39
compiler idx

let b:undo_ftplugin = 'setlocal comments< commentstring< suffixesadd<'
      \ . ' expandtab< shiftwidth< softtabstop< iskeyword< makeprg< errorformat<'

if has('nvim-0.7') && get(g:, 'idx_lsp', 1)
  lua require('idx').attach()
endif
