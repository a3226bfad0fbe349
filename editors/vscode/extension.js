// The extension only starts the vcl program: as a language server, as a debug
// adapter, or to run tests.

const path = require("node:path");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");
const execFile = require("node:util").promisify(require("node:child_process").execFile);

const ownLanguages = [{ language: "vcl" }, { language: "vcl-script" }];
const otherFiles = [
  { scheme: "file", pattern: "**/vcl.toml" },
  { scheme: "file", pattern: "**/*.tf" },
];

/** The promise of the running client, or of nothing if vcl is missing. */
let started;

function activate(context) {
  context.subscriptions.push(
    vscode.commands.registerCommand("vcl.runTest", (uri) => runTests(uri ?? activeUri())),
    vscode.commands.registerCommand("vcl.runAllTests", () => runTests(folderOf(activeUri())?.uri)),
    vscode.commands.registerCommand("vcl.debugScript", (uri) => debugScript(uri ?? activeUri())),
    vscode.commands.registerCommand("vcl.restartServer", restartServer),
    vscode.workspace.onDidOpenTextDocument(startServerIfNeeded),
    vscode.workspace.onDidGrantWorkspaceTrust(startServerIfNeeded),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("vcl") && restartServer()),
    vscode.languages.registerEvaluatableExpressionProvider(ownLanguages, { provideEvaluatableExpression: variableAt }),
    vscode.debug.registerDebugConfigurationProvider("vcl", { resolveDebugConfiguration }),
    vscode.debug.registerDebugAdapterDescriptorFactory("vcl", {
      createDebugAdapterDescriptor: (session) =>
        new vscode.DebugAdapterExecutable(program(), ["dap"], { cwd: session.workspaceFolder?.uri.fsPath }),
    }),
  );
  startServerIfNeeded();
}

function program() {
  return vscode.workspace.getConfiguration("vcl").get("path") || "vcl";
}

function activeUri() {
  return vscode.window.activeTextEditor?.document.uri;
}

function folderOf(uri) {
  return (uri && vscode.workspace.getWorkspaceFolder(uri)) ?? vscode.workspace.workspaceFolders?.[0];
}

// Most Terraform has nothing to do with Fastly, and its users should never hear of this extension.
function holdsVCL(document) {
  return (
    vscode.languages.match(ownLanguages, document) > 0 ||
    (document.fileName.endsWith(".tf") && document.getText().includes("fastly_service"))
  );
}

function startServerIfNeeded() {
  if (vscode.workspace.isTrusted && vscode.workspace.textDocuments.some(holdsVCL)) {
    started ??= startServer();
  }
}

async function startServer() {
  if (!(await programRuns())) {
    return undefined;
  }
  const onDiskOrNew = ownLanguages.flatMap((own) => ["file", "untitled"].map((scheme) => ({ ...own, scheme })));
  const client = new LanguageClient(
    "vcl",
    "Fastly VCL",
    { command: program(), args: ["lsp"] },
    { documentSelector: [...onDiskOrNew, ...otherFiles] },
  );
  // These two describe a whole file, and would compete with Terraform's own tools.
  for (const method of ["textDocument/formatting", "textDocument/foldingRange"]) {
    const feature = client.getFeature(method);
    const initialize = feature.initialize.bind(feature);
    feature.initialize = (capabilities) => initialize(capabilities, onDiskOrNew);
  }
  return client.start().then(
    () => client,
    () => undefined, // the client has shown why
  );
}

async function programRuns() {
  try {
    await execFile(program(), ["--version"]);
    return true;
  } catch (error) {
    const text = `Cannot run "${program()}" (${error.code}). Put vcl on your PATH, or give its place in vcl.path.`;
    vscode.window.showErrorMessage(text, "Open Settings").then((chosen) => {
      return chosen && vscode.commands.executeCommand("workbench.action.openSettings", "vcl.path");
    });
    return false;
  }
}

async function stopServer() {
  const running = started;
  started = undefined;
  await (await running)?.dispose();
}

async function restartServer() {
  await stopServer();
  startServerIfNeeded();
}

/** Runs vcl test on a file or a folder. No shell sees the path. */
async function runTests(uri) {
  if (!uri) {
    return vscode.window.showErrorMessage("Open a test or a folder first.");
  }
  await vscode.workspace.saveAll(false);
  const folder = vscode.workspace.getWorkspaceFolder(uri);
  const cwd = folder?.uri.fsPath ?? path.dirname(uri.fsPath);
  const target = path.relative(cwd, uri.fsPath) || ".";
  const execution = new vscode.ProcessExecution(program(), ["test", "--", target], { cwd });
  const task = new vscode.Task({ type: "vcl" }, folder ?? vscode.TaskScope.Workspace, "test", "vcl", execution, []);
  task.presentationOptions = { clear: true, showReuseMessage: false };
  return vscode.tasks.executeTask(task);
}

function debugScript(uri) {
  return vscode.debug.startDebugging(folderOf(uri), { type: "vcl", request: "launch", program: uri?.fsPath });
}

/** Lets F5 work with no launch.json: on the open script, or else on one that the user picks. */
async function resolveDebugConfiguration(_folder, given) {
  const script = given.program ?? (await chooseScript());
  if (!script) {
    return undefined;
  }
  // With no breakpoint, the run would be over before anything was seen.
  const stopOnEntry = !vscode.debug.breakpoints.some((breakpoint) => breakpoint.enabled);
  return { type: "vcl", request: "launch", name: path.basename(script), stopOnEntry, ...given, program: script };
}

async function chooseScript() {
  if (activeUri()?.path.endsWith(".txtar")) {
    return activeUri().fsPath;
  }
  const found = await vscode.workspace.findFiles("**/*.txtar", "**/node_modules/**");
  if (found.length === 0) {
    vscode.window.showErrorMessage("The debugger follows a test script's requests, and there is no .txtar file here.");
    return undefined;
  }
  const items = found.map((uri) => ({ label: vscode.workspace.asRelativePath(uri), uri }));
  items.sort((a, b) => a.label.localeCompare(b.label));
  const chosen = await vscode.window.showQuickPick(items, { placeHolder: "The script to debug" });
  return chosen?.uri.fsPath;
}

/** By itself, the debugger's hover would end req.http.X-Forwarded-For at the first hyphen. */
function variableAt(document, position) {
  const range = document.getWordRangeAtPosition(position, /[A-Za-z][\w.-]*(:[\w.-]+)?/);
  return range && new vscode.EvaluatableExpression(range);
}

module.exports = { activate, deactivate: stopServer };
