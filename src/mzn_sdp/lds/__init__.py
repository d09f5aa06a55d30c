"""The paper's limited discrepancy search: the partition, its waves and their cuts."""
