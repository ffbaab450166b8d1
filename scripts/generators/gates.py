"""Builds circuits gate by gate as Tseitin clauses, for the generators."""

from itertools import combinations, pairwise


class TseitinBuilder:
    def __init__(self) -> None:
        self.num_variables = 0
        self.clauses: list[list[int]] = []

    def variable(self) -> int:
        self.num_variables += 1
        return self.num_variables

    def conjunction(self, *inputs: int) -> int:
        output = self.variable()
        self.clauses += [[-output, literal] for literal in inputs]
        self.clauses.append([output, *(-literal for literal in inputs)])
        return output

    def disjunction(self, *inputs: int) -> int:
        return -self.conjunction(*(-literal for literal in inputs))

    def xor(self, left: int, right: int) -> int:
        output = self.variable()
        self.clauses += [
            [-output, left, right],
            [-output, -left, -right],
            [output, -left, right],
            [output, left, -right],
        ]
        return output

    def add(self, left: list[int], right: list[int]) -> list[int]:
        """The bits of the sum, least first. As in CBMC, each is encoded by way of its carry."""
        bits, carry = [self.xor(left[0], right[0])], self.conjunction(left[0], right[0])
        for a, b in zip(left[1:], right[1:], strict=True):
            inputs, total, carry = (a, b, carry), self.variable(), self.variable()
            for s in (1, -1):
                self.clauses += [[s * x, s * y, -s * carry] for x, y in combinations(inputs, 2)]
                self.clauses += [[s * x, -s * total, -s * carry] for x in inputs]
                self.clauses.append([*(s * x for x in inputs), -s * total])
            bits.append(total)
        return bits

    def multiply(self, left: list[int], right: list[int]) -> list[int]:
        """The bits of the product, least first, by adding up each column of partial products."""
        columns: list[list[int]] = [[] for _ in range(len(left) + len(right) + 1)]
        for i, a in enumerate(left):
            for j, b in enumerate(right):
                columns[i + j].append(self.conjunction(a, b))
        for column, carries in pairwise(columns):
            while len(column) > 1:
                a, b = column.pop(), column.pop()
                total, carry = self.xor(a, b), self.conjunction(a, b)
                if column:
                    c = column.pop()
                    total, carry = (
                        self.xor(total, c),
                        self.disjunction(carry, self.conjunction(total, c)),
                    )
                column.append(total)
                carries.append(carry)
        return [column[0] for column in columns[:-1]]
