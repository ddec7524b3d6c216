"""What all tests share: their results, their distributions, the bootstrap and the workers."""
