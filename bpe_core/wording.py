"""Numbers in messages."""


def amount(number: int, noun: str, plural: str | None = None) -> str:
    """The number with its noun, whose plural ends in s unless it is given.

    >>> amount(1, "conflict"), amount(2500, "conflict"), amount(0, "modulus", "moduli")
    ('1 conflict', '2,500 conflicts', '0 moduli')
    """
    return f"{number:,} {noun if number == 1 else plural or f'{noun}s'}"


def search_work(decisions: int, conflicts: int) -> str:
    return f"{amount(decisions, 'decision')}, {amount(conflicts, 'conflict')}"
