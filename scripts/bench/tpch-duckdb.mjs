// The peer of scripts/bench/tpch.
//
//   node tpch-duckdb.mjs TBL_DIR SCHEMAS THREADS,... ANSWER_DIR...
//
// Checks each ANSWER_DIR/qNN.tsv against DuckDB's answers, and prints "qNN <tab> threads <tab> ms" for each
// query: the median run, over tables in memory, with whichever of DECIMAL and DOUBLE is faster.
import { readFileSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';

const RUNS = 5;
const [tables, schemas, threadCounts, ...folders] = process.argv.slice(2);
const lines = (path) => readFileSync(path, 'utf8').split('\n').filter((line) => line !== '');
const quoted = (text) => `'${text.replaceAll("'", "''")}'`;

const queries = readFileSync(new URL('tpch.sql', import.meta.url), 'utf8')
  .replace(/^--.*$/gm, '')
  .split(';')
  .slice(0, -1)
  .map((sql, i) => ({ name: `q${String(i + 1).padStart(2, '0')}`, sql }));

async function load(connection, real) {
  const types = { int: 'INTEGER', real, string: 'VARCHAR', date: 'DATE' };
  for (const [table, schema] of lines(schemas).map((line) => line.split('\t'))) {
    const columns = schema.split(',').map((column) => column.replace(/:(.*)/, (_, type) => ` ${types[type]}`));
    await connection.run(`create table ${table} (${columns})`);
    await connection.run(`copy ${table} from ${quoted(`${tables}/${table}.tbl`)} (delimiter '|', header false)`);
  }
}

const isNumber = (cell) => cell.trim() !== '' && !Number.isNaN(Number(cell));

// Cells that differ only by rounding are equal.
function compareRows(a, b) {
  for (const [i, x] of a.entries()) {
    if (!isNumber(x) || !isNumber(b[i])) {
      if (x !== b[i]) return x < b[i] ? -1 : 1;
    } else if (Math.abs(x - b[i]) > 1e-9 * Math.abs(x)) {
      return x - b[i];
    }
  }
  return a.length - b.length;
}

function check(path, rows) {
  // An empty sum is NULL in SQL and 0 in SDQL.
  const theirs = rows.map((row) => row.map((cell) => String(cell ?? 0))).sort(compareRows);
  const ours = lines(path).map((line) => line.split('\t')).sort(compareRows);
  if (ours.length !== theirs.length) throw new Error(`${path}: ${ours.length} rows, but DuckDB has ${theirs.length}`);
  const wrong = ours.findIndex((row, i) => compareRows(row, theirs[i]) !== 0);
  if (wrong >= 0) throw new Error(`${path}: ${ours[wrong]}, but DuckDB has ${theirs[wrong]}`);
}

// run() builds the whole result inside DuckDB, and converts none of it to JavaScript.
async function medianTime(connection, sql) {
  const times = [];
  for (let run = 0; run < RUNS; run++) {
    const start = performance.now();
    await connection.run(sql);
    times.push(performance.now() - start);
  }
  return times.sort((a, b) => a - b)[RUNS >> 1];
}

const best = new Map();
for (const real of ['DECIMAL(15,2)', 'DOUBLE']) {
  const instance = await DuckDBInstance.create(':memory:');
  const connection = await instance.connect();
  await load(connection, real);
  for (const { name, sql } of queries) {
    const rows = (await connection.runAndReadAll(sql)).getRows();
    for (const folder of folders) check(`${folder}/${name}.tsv`, rows);
  }
  for (const threads of threadCounts.split(',').filter(Boolean)) {
    await connection.run(`set threads = ${Number(threads)}`);
    for (const { name, sql } of queries) {
      const key = `${name}\t${threads}`;
      best.set(key, Math.min(best.get(key) ?? Infinity, await medianTime(connection, sql)));
    }
  }
  connection.closeSync();
  instance.closeSync();
}
for (const [key, ms] of best) console.log(`${key}\t${ms.toFixed(2)}`);
