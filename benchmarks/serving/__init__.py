"""What the load and kill benchmarks share: real servers on loopback, simulated judges and their receipts."""
