// Times one query in DuckDB, over tables in memory, with whichever of DECIMAL and DOUBLE is faster.
//
// Reads JSON: { tables: { NAME: { file, columns: { NAME: TYPE } } }, sql, summary }, where a TYPE may be REAL.
// Prints JSON: the median time for 1 and 2 threads, and the row that `summary` makes of the table `answer`.
import { readFileSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';

const RUNS = 5;
const { tables, sql, summary } = JSON.parse(readFileSync(0, 'utf8'));

const result = { ms: { 1: Infinity, 2: Infinity } };
for (const real of ['DECIMAL(9,3)', 'DOUBLE']) {
  const instance = await DuckDBInstance.create(':memory:', { memory_limit: '3GB' });
  const connection = await instance.connect();
  for (const [table, { file, columns }] of Object.entries(tables)) {
    const typed = Object.entries(columns).map(([name, type]) => `${name} ${type === 'REAL' ? real : type}`);
    await connection.run(`create table ${table} (${typed})`);
    await connection.run(`copy ${table} from '${file.replaceAll("'", "''")}' (delimiter '\t', header true)`);
  }
  [result.row] = (await connection.runAndReadAll(`with answer as (${sql}) ${summary}`)).getRows();
  for (const threads of [1, 2]) {
    await connection.run(`set threads = ${threads}`);
    const times = [];
    for (let run = 0; run < RUNS; run++) {
      const start = performance.now();
      await connection.run(sql);
      times.push(performance.now() - start);
    }
    result.ms[threads] = Math.min(result.ms[threads], times.sort((a, b) => a - b)[RUNS >> 1]);
  }
  connection.closeSync();
  instance.closeSync();
}
console.log(JSON.stringify(result));
