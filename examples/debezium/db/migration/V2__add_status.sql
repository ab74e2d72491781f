ALTER TABLE payments ADD COLUMN status text NOT NULL DEFAULT 'new';
