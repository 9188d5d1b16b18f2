# Stacks. Each is a number, the same for equal stacks: 0 is empty, and -1 is what an undefined
# operation gives. Order 1 is outermost; the order after the last is the tuple of fields.

_cells = [None]
_numbers = {}


def _stack(atoms, rest=0):
    """The atoms, each a symbol and its index, top first, above the rest."""
    for symbol, index in atoms[::-1]:
        cell = (symbol, index, rest)
        if cell not in _numbers:
            _numbers[cell] = len(_cells)
            _cells.append(cell)
        rest = _numbers[cell]
    return rest


def _look(stack, order):
    """What is on top at this order, or -1 if an empty stack is in the way."""
    for _ in range(order - 1):
        if stack <= 0:
            return -1
        stack = _cells[stack][1]
    return stack


def _top(stack, order, symbol):
    stack = _look(stack, order)
    return stack > 0 and _cells[stack][0] == symbol


def _empty(stack, order):
    return _look(stack, order) == 0


def _fields(stack, order, length):
    """Whether there is a tuple on top, then its fields."""
    fields = _look(stack, order)
    return (False,) + (0,) * length if fields == -1 else (True,) + fields


def _change(stack, order, replace):
    """Replaces the top atom of this order by the atoms that `replace` makes of it."""
    if stack <= 0:
        return -1
    symbol, index, rest = _cells[stack]
    atoms = replace(symbol, index) if order == 1 else [(symbol, _change(index, order - 1, replace))]
    return -1 if any(index == -1 for _, index in atoms) else _stack(atoms, rest)


def _push(stack, order, symbols):
    return _change(stack, order, lambda old, index: [(new or old, index) for new in symbols])


def _pop(stack, order):
    return _push(stack, order, [])


def _assign(stack, order, naturals, update):
    def replace(symbol, fields):
        fields = update(*fields)
        return [(symbol, -1 if any(fields[at - 1] < 0 for at in naturals) else fields)]

    return _change(stack, order, replace)
