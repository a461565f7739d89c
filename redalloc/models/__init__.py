"""The reliability models: forms of failure data, kinds of redundancy, measures, and the formulas behind them."""
