-- The signing keys of earlier master keys, which made the hashes of recovery codes and the like. NULL until a rotation.
ALTER TABLE master_key_check ADD COLUMN sealed_lineage TEXT;
