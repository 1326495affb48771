// npm run example:server. It has no authentication, so it listens on loopback unless HOST is set.
import { setMemoryBudget } from 'skewsolve';
import { buildApp } from './app.js';

setMemoryBudget(2 ** 30);

const app = buildApp();
const { HOST = '127.0.0.1', PORT = '3000' } = process.env;
console.log(`Listening on ${await app.listen({ host: HOST, port: Number(PORT) })}`);

for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void app.close());
