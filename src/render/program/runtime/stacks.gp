\\ Stacks. Each is a number, the same for equal stacks: 0 is empty, and -1 is what an undefined
\\ operation gives. Order 1 is outermost; the order after the last is the vector of fields.

idx_cells = List();
idx_numbers = Map();

\\ The atoms, each a symbol and its index, top first, above the rest.
idx_stack(atoms, rest = 0) =
{
  my(cell);
  forstep(i = #atoms, 1, -1,
    cell = [atoms[i][1], atoms[i][2], rest];
    if(!mapisdefined(idx_numbers, cell),
      listput(~idx_cells, cell); mapput(~idx_numbers, cell, #idx_cells));
    rest = mapget(idx_numbers, cell));
  rest;
}

\\ What is on top at this order, or -1 if an empty stack is in the way.
idx_look(stack, order) =
{
  for(i = 2, order, if(stack <= 0, return(-1)); stack = idx_cells[stack][2]);
  stack;
}

idx_top(stack, order, symbol) =
{
  stack = idx_look(stack, order);
  stack > 0 && idx_cells[stack][1] == symbol;
}

idx_empty(stack, order) = idx_look(stack, order) == 0;

\\ Whether there is a vector on top, then its fields.
idx_fields(stack, order, size) =
{
  my(fields = idx_look(stack, order));
  if(fields === -1, vector(size + 1), concat([1], fields));
}

\\ Replaces the top atom of this order by the atoms that `replace` makes of it.
idx_change(stack, order, replace) =
{
  if(stack <= 0, return(-1));
  my([symbol, index, rest] = idx_cells[stack], atoms);
  atoms = if(order == 1, replace(symbol, index), [[symbol, idx_change(index, order - 1, replace)]]);
  for(i = 1, #atoms, if(atoms[i][2] === -1, return(-1)));
  idx_stack(atoms, rest);
}

idx_push(stack, order, symbols) =
{
  idx_change(stack, order, (old, index) -> [[if(new == "", old, new), index] | new <- symbols]);
}

idx_pop(stack, order) = idx_push(stack, order, []);

idx_assign(stack, order, naturals, update) =
{
  idx_change(stack, order, (symbol, old) ->
    my(fields = call(update, old));
    [[symbol, if(#[at | at <- naturals, fields[at] < 0], -1, fields)]]);
}
