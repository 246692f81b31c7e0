"""The robust cover of Theorem 4.1."""
