"""The random numbers of a run, drawn as the compiled runs draw them."""

WORD = 2**64 - 1  # a mask that keeps 64 bits
STEP = 0x9E3779B97F4A7C15
RATE_DIGITS = 16  # binary digits of a probability


class Random:
    """Steele, Lea and Flood's SplitMix64 generator, with the draws that the two algorithms need."""

    def __init__(self, state: int) -> None:
        self.state = state

    def word(self) -> int:
        """Draw 64 random bits."""
        self.state = (self.state + STEP) & WORD
        word = self.state
        word = ((word ^ (word >> 30)) * 0xBF58476D1CE4E5B9) & WORD
        word = ((word ^ (word >> 27)) * 0x94D049BB133111EB) & WORD
        return word ^ (word >> 31)

    def coin(self) -> bool:
        """Toss a fair coin."""
        return self.word() >= 2**63

    def below(self, count: int) -> int:
        """Draw a whole number from 0 up to but not including `count`."""
        return ((self.word() >> 32) * count) >> 32

    def permutation(self, n_tasks: int) -> list[int]:
        """Draw an order of the tasks, by Fisher and Yates' method."""
        tasks = list(range(n_tasks))
        for position in range(n_tasks):
            other = self.below(position + 1)
            tasks[position], tasks[other] = tasks[other], tasks[position]
        return tasks

    def three_others(self, member: int, population_size: int) -> list[int]:
        """Draw three members that differ from each other and from `member`."""
        others: list[int] = []
        while len(others) < 3:
            other = self.below(population_size)
            if other != member and other not in others:
                others.append(other)
        return others

    def flags(self, count: int, probability: float) -> list[bool]:
        """Draw independent flags, 64 at a time, each true with the probability rounded to 16 binary digits.

        From the last digit up, `or` with a fair bit turns a probability p into (1 + p) / 2, and `and` into p / 2.
        """
        rate = round(probability * 2**RATE_DIGITS)
        if rate == 2**RATE_DIGITS:
            return [True] * count
        digits = f"{rate:0{RATE_DIGITS}b}".rstrip("0")
        flags: list[bool] = []
        while len(flags) < count:
            bits = 0
            for digit in reversed(digits):
                if digit == "1":
                    bits |= self.word()
                else:
                    bits &= self.word()
            flags += [bool((bits >> place) & 1) for place in range(64)]
        return flags[:count]
