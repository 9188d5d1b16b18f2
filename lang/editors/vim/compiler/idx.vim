" :make checks the file and fills the quickfix list.
if exists('current_compiler')
  finish
endif
let current_compiler = 'idx'

execute 'CompilerSet makeprg=' . escape(shellescape(get(g:, 'idx_command', 'idx'))
      \ . ' check --message-format short %:S', ' \|"')
CompilerSet errorformat=%f:%l:%v:\ %trror:\ %m,%f:%l:%v:\ %tarning:\ %m,%f:%l:%v:\ %tote:\ %m,%trror:\ %m
