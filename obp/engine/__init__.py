"""What runs a policy: the rules of a round, the loop, threads and executors."""
