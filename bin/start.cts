#!/usr/bin/env node
// Runs the bundled command from the bytecode that the build saved. V8 ignores bytecode from another version.
import fs = require('node:fs');
import vm = require('node:vm');

const filename = `${__dirname}/command.cjs`;
const saved = `${__dirname}/command.bytecode`;
// The bundle is ASCII, which Node reads as Latin-1 without decoding it or copying it into V8's heap.
const script = new vm.Script(fs.readFileSync(filename, 'latin1'), {
  filename,
  cachedData: fs.existsSync(saved) ? fs.readFileSync(saved) : undefined,
});
if (process.env.OVERTONE_SAVE_BYTECODE) process.on('exit', () => fs.writeFileSync(saved, script.createCachedData()));
// Importing child_process loads all of Node's networking. A run seldom starts a process, so that import is made lazy.
const lazily = (name: string): unknown =>
  name === 'node:child_process' ? new Proxy({}, { get: (_, key) => module.require(name)[key] }) : module.require(name);
script.runInThisContext()(lazily, module, filename);
