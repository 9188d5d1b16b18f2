def _power(base, exponent):
    if exponent < 0:
        raise ValueError("an exponent is negative")
    return base**exponent
