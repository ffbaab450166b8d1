"""What the tests hold `bpe` to. They share no logic with it."""
