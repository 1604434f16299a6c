-- Breaks the proof in the open buffer, repairs it, and writes what the editor showed to seen.txt.
local client = vim.lsp.start_client({ cmd = { os.getenv("SERVER"), "move", "prove", "--lsp" }, root_dir = vim.fn.getcwd() })
vim.lsp.buf_attach_client(0, client)

local function errors_after(body, wanted)
  vim.api.nvim_buf_set_lines(0, 1, 2, true, { "    fun next(x: u64): u64 { " .. body .. " }" })
  vim.wait(120000, function() return #vim.diagnostic.get(0) == wanted end)
  return vim.diagnostic.get(0)
end

local broken = errors_after("x", 1)[1]
local repaired = errors_after("x + 2", 0)
vim.fn.writefile({
  ("broken: line %d: %s"):format(broken.lnum + 1, broken.message:match("[^\n]*")),
  ("repaired: %d errors"):format(#repaired),
}, "seen.txt")
