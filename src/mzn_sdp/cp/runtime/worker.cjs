// Runs the npm package's WebAssembly MiniZinc under Node.
//
//   node worker.cjs DIST ARGUMENT...   one call, like the `minizinc` command
//   node worker.cjs DIST               one call for each line of input, a JSON list of arguments;
//                                      a line {"type":"exit",...} ends the output of each
//
// MiniZinc sees the files that the arguments name, and the .mzn files under the working folder.
"use strict";
const fs = require("fs");
const path = require("path");
const readline = require("readline");
const v8 = require("v8");

const [dist, ...commandLine] = process.argv.slice(2);
const script = path.join(dist, "minizinc-worker.js");
const startWorker = new Function(
  "addEventListener", "postMessage", "require", "__filename", "__dirname", "WebAssembly",
  fs.readFileSync(script, "utf8"),
);

// By default V8 optimises thousands of functions that only parse the library, which takes longer
// than most calls. With this budget it still optimises a solver's inner loops.
v8.setFlagsFromString("--wasm-tiering-budget=1000000000");
// A call uses a small part of MiniZinc's functions, so the others are neither checked nor compiled.
v8.setFlagsFromString("--wasm-lazy-compilation");
v8.setFlagsFromString("--wasm-lazy-validation");

// Only Gecode can share an instance with its earlier calls: the other solvers have global state,
// and Chuffed crashes on it. Each call also leaks memory. Sharing is tested for the stock model
// only, so a file named ISOLATED in the working folder asks for a new instance every time.
const CALLS_PER_INSTANCE = 10;
const canShare = (args) =>
  /gecode/.test(args[args.indexOf("--solver") + 1]) && !fs.existsSync("ISOLATED");

// In 32 bits, MiniZinc 2.10.0 keeps each float and each large integer under a weak reference. Its
// collector takes the newest reference for empty, since that has no predecessor, and so frees the
// number without clearing it. That number then silently reads as another. The loop over these
// references in GC::Heap::mark is mended in memory: it tests the target and not the predecessor.
const FAULT = { at: 0x405515, code: "2001280200" + "4101710d00" + "2001280204" + "0d00", field: 14 };
function mended(wasm) {
  const bytes = Buffer.from(new Uint8Array(wasm));
  if (bytes.toString("hex", FAULT.at, FAULT.at + FAULT.code.length / 2) !== FAULT.code) {
    throw new Error("minizinc.wasm is not the pinned one");
  }
  bytes[FAULT.at + FAULT.field] = 0;
  return bytes;
}

// Compiling is most of a cold launch, so the module is kept.
let compiled;
const cachingWebAssembly = Object.create(WebAssembly);
cachingWebAssembly.instantiate = async (bytes, imports) => {
  compiled ??= await WebAssembly.compile(mended(bytes));
  return { module: compiled, instance: await WebAssembly.instantiate(compiled, imports) };
};

// MiniZinc never yields to the event loop, so output has to be written synchronously.
function write(descriptor, text) {
  let rest = Buffer.from(text);
  while (rest.length) {
    try {
      rest = rest.subarray(fs.writeSync(descriptor, rest));
    } catch (error) {
      if (error.code !== "EAGAIN") process.exit(1);
    }
  }
}

// The package logs a crash with a stack of WebAssembly addresses, and again in its exit message.
console.error = (problem) => problem instanceof Error || write(2, `${problem}\n`);

// Gives a function that makes one call and returns its "exit" message.
async function freshMiniZinc() {
  let send, exit;
  const receive = (message) => {
    if (message.type === "exit") exit = message;
    else if (message.type === "stderr") write(2, message.value);
    else if (message.type === "stdout") write(1, message.value);
    else if (message.type !== "ready") write(1, JSON.stringify(message) + "\n");
  };
  const listen = (_, handler) => (send = (data) => handler({ data }));
  startWorker(listen, receive, require, script, dist, cachingWebAssembly);
  await send({
    wasmURL: path.join(dist, "minizinc.wasm"),
    dataURL: path.join(dist, "minizinc.data"),
  });
  return async (request) => (await send(request), exit ?? { code: 1 });
}

function modelsUnder(folder) {
  return fs.readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const name = path.posix.join(folder, entry.name);
    if (entry.isDirectory()) return /^(model|library-\w+)$/.test(name) ? modelsUnder(name) : [];
    // The files of other calls come and go at any moment.
    return name.endsWith(".mzn") && !name.startsWith("call-") ? [name] : [];
  });
}

async function call(minizinc, args) {
  const outputFiles = args.filter((_, i) => ["--fzn", "--ozn"].includes(args[i - 1]));
  const named = args.filter((arg) => /\.(mzn|dzn|json)$/.test(arg));
  const files = {};
  for (const name of [...modelsUnder("."), ...named]) files[name] = fs.readFileSync(name);
  const exit = await minizinc({
    jsonStream: args.includes("--json-stream"),
    args: args.filter((arg) => arg !== "--json-stream"),
    files,
    outputFiles,
  });
  for (const [name, text] of Object.entries(exit.outputFiles ?? {})) {
    if (text !== null) fs.writeFileSync(name, text);
  }
  if (exit.stdout) write(1, exit.stdout.replace(/\n?$/, "\n"));
  write(2, (exit.stderr ?? "") + (exit.message ?? ""));
  return exit.code < 0 ? 1 : exit.code;
}

async function main() {
  let minizinc = await freshMiniZinc();
  if (commandLine.length) process.exit(await call(minizinc, commandLine));
  let calls = 0;
  for await (const line of readline.createInterface({ input: process.stdin })) {
    const args = JSON.parse(line);
    // A job that was abandoned while this worker started has lost its data file by now.
    const code = await call(minizinc, args).catch((error) => {
      if (error.code !== "ENOENT") throw error;
      return 0;
    });
    write(1, JSON.stringify({ type: "exit", code }) + "\n");
    if (++calls % CALLS_PER_INSTANCE === 0 || !canShare(args)) minizinc = await freshMiniZinc();
  }
  process.exit(0);
}

main().catch((error) => {
  write(2, `${error}\n`);
  process.exit(1);
});
