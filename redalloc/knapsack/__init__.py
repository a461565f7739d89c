"""An exact search for the multiple-choice knapsack. It knows nothing of reliability."""
