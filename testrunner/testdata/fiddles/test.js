// Found by what it requires, as Fastly's Mocha runner has no ending of its own.
const run = require('./fiddle-mocha');
const fs = require('fs');
const missing = 404;

run('shop', {
  spec: {
    origins: ['https://httpbin.org'],
    vcl: {recv: fs.readFileSync(`${__dirname}/vcl/recv.vcl`, 'utf8')},
  },
  scenarios: [
    {name: 'ping', requests: [{path: '/ping', tests: ['originFetches.count() is 0']}]},
    {name: 'no such page', requests: [{path: '/PING', tests: [`clientFetch.status is ${missing}`]}]},
  ],
});
