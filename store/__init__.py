"""The LMDB journal: records, snapshots and the single writer."""
