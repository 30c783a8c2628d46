// The peer of scripts/bench/covariance.
//
//   node covariance-duckdb.mjs TSV_DIR
//
// Prints JSON: the matrix of moments over the retail join, and the median time for 1 and 2 threads, over tables
// in memory, with whichever of DECIMAL and DOUBLE is faster.
import { DuckDBInstance } from '@duckdb/node-api';

const RUNS = 5;
const folder = process.argv[2].replaceAll("'", "''");
const tables = {
  Sales: ['store', 'day', 'item', 'units'],
  Stores: ['store', 'area'],
  Items: ['item', 'price'],
  Days: ['day', 'fuel'],
  Weather: ['store', 'day', 'rain'],
};

// The matrix is symmetric, so each sum is asked for once.
const features = [null, ...Object.values(tables).map((columns) => columns.at(-1))];
const moment = (i, j) => {
  const factors = [features[i], features[j]].filter(Boolean).sort();
  return factors.length ? `sum(${factors.join(' * ')})::DOUBLE` : 'count(*)::DOUBLE';
};
const matrix = features.map((_, i) => features.map((_, j) => moment(i, j)));
const sums = [...new Set(matrix.flat())];
const sql = `select ${sums} from Sales join Stores using (store) join Items using (item) join Days using (day)
             join Weather using (store, day)`;

const result = { ms: { 1: Infinity, 2: Infinity } };
for (const real of ['DECIMAL(9,3)', 'DOUBLE']) {
  const instance = await DuckDBInstance.create(':memory:', { memory_limit: '3GB' });
  const connection = await instance.connect();
  for (const [table, columns] of Object.entries(tables)) {
    const typed = columns.map((name) => `${name} ${features.includes(name) ? real : 'INTEGER'}`);
    await connection.run(`create table ${table} (${typed})`);
    await connection.run(`copy ${table} from '${folder}/${table}.tsv' (delimiter '\t', header true)`);
  }
  const [row] = (await connection.runAndReadAll(sql)).getRows();
  result.moments = matrix.map((line) => line.map((sum) => row[sums.indexOf(sum)]));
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
