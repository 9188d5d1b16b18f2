-- Connects a buffer to `idx lsp`. It works from Neovim 0.7 on, with no other plug-in.
local M = {}

-- Before 0.8 Neovim does not itself share one server among buffers.
local client

function M.attach()
  local command = vim.g.idx_command or 'idx'
  if vim.fn.executable(command) == 0 then
    vim.notify(command .. ' was not found: set g:idx_command, or g:idx_lsp = 0', vim.log.levels.WARN)
    return
  end
  local config = { name = 'idx', cmd = { command, 'lsp' }, root_dir = vim.fn.getcwd() }
  vim.bo.omnifunc = 'v:lua.vim.lsp.omnifunc'
  vim.bo.tagfunc = 'v:lua.vim.lsp.tagfunc'
  if vim.lsp.start then
    vim.lsp.start(config)
  else
    config.on_exit = function()
      client = nil
    end
    client = client or vim.lsp.start_client(config)
    vim.lsp.buf_attach_client(0, client)
  end
end

return M
