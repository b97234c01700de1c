// Runs the public suite http-cache-tests through a proxy, and prints its score as JSON.
// Usage: node score.mjs SUITE-FOLDER ORIGIN-PORT PROXY-URL
import { createRequire } from 'node:module'
import net from 'node:net'
import path from 'node:path'
import { pathToFileURL } from 'node:url'

const [suite, port, proxy] = process.argv.slice(2)
const load = file => import(pathToFileURL(path.resolve(suite, file)))
const print = console.log
console.log = () => {}

// The suite's server would listen on every interface.
const listen = net.Server.prototype.listen
net.Server.prototype.listen = function (wanted) { return listen.call(this, wanted, '127.0.0.1') }
Object.assign(process.env, { npm_config_protocol: 'http', npm_config_port: port, npm_config_pidfile: 'server.pid' })
await load('server/server.mjs')

const { default: groups } = await load('tests/index.mjs')
const { default: fetch } = await load(createRequire(path.resolve(suite, 'cli.mjs')).resolve('node-fetch'))
const { runTests, getResults } = await load('client/runner.mjs')
await runTests(groups, fetch, false, proxy)

// As the suite scores it: a case passes only if all that it depends on do.
const results = getResults()
const cases = groups.flatMap(group => group.tests).filter(test => !test.browser_only)
const passes = id => results[id] === true && (cases.find(test => test.id === id).depends_on ?? []).every(passes)
const score = kind => {
  const all = cases.filter(test => (test.kind ?? 'required') === kind)
  const failed = all.filter(test => !passes(test.id))
  return { passed: all.length - failed.length, of: all.length, failed: Object.fromEntries(failed.map(test => [test.id, results[test.id][1] ?? 'depends on a failed case'])) }
}
print(JSON.stringify({ required: score('required'), optimal: score('optimal') }, null, 2))
process.exit(0)
