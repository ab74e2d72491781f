ALTER TABLE payments ADD COLUMN tags text[] NOT NULL DEFAULT '{}';
