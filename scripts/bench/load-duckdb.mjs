// The peer of scripts/bench/load.
//
//   node load-duckdb.mjs LINEITEM_TBL SCHEMA DATABASE_FILE
//
// For each place, thread count and type of number, prints the place, the threads, the milliseconds that COPY
// took, and a summary of each column.
import { rmSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';

const [source, schema, file] = process.argv.slice(2);
const columns = schema.split(',').map((column) => column.split(':'));
const summaries = {
  int: (name) => name,
  real: (name) => name,
  string: (name) => `strlen(${name})`,
  date: (name) => `(year(${name}) * 10000 + month(${name}) * 100 + day(${name}))`,
};

async function load(place, threads, real) {
  const types = { int: 'INTEGER', real, string: 'VARCHAR', date: 'DATE' };
  rmSync(file, { force: true });
  const instance = await DuckDBInstance.create(place === 'file' ? file : ':memory:', { threads });
  const connection = await instance.connect();
  await connection.run(`create table lineitem (${columns.map(([name, type]) => `${name} ${types[type]}`)})`);
  const start = performance.now();
  await connection.run(`copy lineitem from '${source.replaceAll("'", "''")}' (delimiter '|', header false)`);
  const ms = performance.now() - start;
  const sums = columns.map(([name, type]) => `sum(l_linenumber::DOUBLE * ${summaries[type](name)})`);
  const [summary] = (await connection.runAndReadAll(`select ${sums} from lineitem`)).getRows();
  connection.closeSync();
  instance.closeSync();
  rmSync(file, { force: true });
  console.log([place, threads, ms.toFixed(1), ...summary].join('\t'));
}

for (const place of ['memory', 'file']) {
  for (const threads of ['1', '2']) {
    for (const real of ['DECIMAL(15,2)', 'DOUBLE']) await load(place, threads, real);
  }
}
