# Weights. An alternative with the weight 0 is none. A wrong weight is an error only if the
# children have trees, so it is raised after them.


def _weighted(weights, children):
    def checked():
        if min(weights()) < 0:
            raise ValueError("a factor is negative")
        return weights()

    try:
        return [0] if 0 in weights() else checked() + children
    except (ValueError, ZeroDivisionError):
        return children + [checked]


def _adds_up(held, size):
    if held != size:
        raise ValueError("the sizes in a labelled rule don't add up")
    return 1


def _exact(dividend, divisor):
    if dividend % divisor:
        raise ValueError("a division leaves a remainder")
    return dividend // divisor


def _choose(top, bottom):
    from math import comb

    if bottom < 0:
        return 0
    return comb(top, bottom) if top >= 0 else (-1) ** bottom * comb(bottom - top - 1, bottom)


def _orders(size):
    from math import factorial

    return factorial(size)
