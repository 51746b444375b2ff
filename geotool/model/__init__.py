"""What is deployed, what it can see, what reaches a receiver, and the rules that it must keep."""
