CREATE TEMPORARY VIEW cubes (id BIGINT, cube BIGINT)
USING sinkpool OPTIONS (url '${url}', table 'cubes', mode 'upsert', key 'id');

INSERT INTO cubes SELECT id, id * id * id FROM range(1000);
