\\ The node with its fields updated; no trees if one that is natural was negative already.
idx_then(node, naturals, update) =
{
  if(node === 0 || #[at | at <- naturals, node[at + 1] < 0], return(0));
  concat([node[1]], call(update, node[^1]));
}
