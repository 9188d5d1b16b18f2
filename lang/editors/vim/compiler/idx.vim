" :make checks the file and fills the quickfix list.
if exists('current_compiler')
  finish
endif
let current_compiler = 'idx'

execute 'CompilerSet makeprg=' . escape(shellescape(get(g:, 'idx_command', 'idx'))
      \ . ' check --message-format short %:S', ' \|"')
CompilerSet errorformat=%f:%l:%c:\ %trror:\ %m,%f:%l:%c:\ %tarning:\ %m,%f:%l:%c:\ %tote:\ %m,%trror:\ %m

" idx counts a column in characters, and the quickfix list counts it in bytes.
function! s:InBytes(items) abort
  for l:item in filter(copy(a:items), 'v:val.bufnr > 0 && v:val.col > 0')
    call bufload(l:item.bufnr)
    let l:line = get(getbufline(l:item.bufnr, l:item.lnum), 0, '')
    let l:item.col = strlen(strcharpart(l:line, 0, l:item.col - 1)) + 1
  endfor
  return {'items': a:items}
endfunction

augroup idx_make
  autocmd!
  autocmd QuickFixCmdPost make if get(b:, 'current_compiler', '') ==# 'idx'
        \ | call setqflist([], 'r', s:InBytes(getqflist())) | endif
  autocmd QuickFixCmdPost lmake if get(b:, 'current_compiler', '') ==# 'idx'
        \ | call setloclist(0, [], 'r', s:InBytes(getloclist(0))) | endif
augroup END
