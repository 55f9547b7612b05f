"""Tools for working on ddtview. Run them from the checkout: python -m scripts.bench.ratios"""
