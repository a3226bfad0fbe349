// Installs vcl.vsix in a real VS Code, served by code-server, and uses it through Chromium.
// It needs vcl, code-server and chromium on PATH. SCREENSHOTS names a folder for pictures.

const assert = require("node:assert/strict");
const { execFileSync, spawn } = require("node:child_process");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const readline = require("node:readline");
const { after, afterEach, before, test } = require("node:test");
const { chromium } = require("playwright-core");

const home = fs.mkdtempSync(path.join(os.tmpdir(), "vcl-vscode-"));
const project = path.join(home, "project");
let server, browser, page;

const files = {
  "vcl.toml": 'main = "main.vcl"\n',
  "main.vcl": `backend F_app {
  .host = "app.example.com";
}

sub tidy {
  unset req.http.Cookie;
}

sub vcl_recv {
  #FASTLY recv
  call tidy;
  if (req.url ~ "^/old/(.*)%20") {
    error 601 {"moved"};
  }
  return(lookup);
}

sub vcl_fetch {
  #FASTLY fetch
  set req.http.X-Key = beresp.http.Surrogate-Key;
}

sub vcl_deliver {
  #FASTLY deliver
  set resp.http.X-Key = req.http.X-Key;
}
`,
  "untidy.vcl": 'sub vcl_log{log  "done";}\n',
  "key.txtar": `# The key reaches the client.
origin /news -H 'Surrogate-Key: news'
get /news
expect resp.http.X-Key == news
`,
  "service.tf": `resource "fastly_service_vcl" "www" {
  name = "www"
  snippet {
    name    = "ttl"
    type    = "fetch"
    content = <<-VCL
      set resp.http.Late = "1";
    VCL
  }
}
`,
  "inline.txtar": `get /
expect resp.status == 200
-- main.vcl --
sub vcl_recv {
  set req.http.Path = std.tolowr(req.url);
}
`,
};

function onPath(name) {
  const found = process.env.PATH.split(path.delimiter).map((dir) => path.join(dir, name)).find(fs.existsSync);
  assert.ok(found, `${name} is not on PATH`);
  return found;
}

function write(file, text) {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, text);
}

async function startCodeServer() {
  const settings = {
    "remote.autoForwardPorts": false,
    "workbench.startupEditor": "none",
    "workbench.colorTheme": "Default Dark Modern",
    "files.autoSave": "off",
    "editor.minimap.enabled": false,
    "terminal.integrated.gpuAcceleration": "off", // so that its text is in the page
    "telemetry.telemetryLevel": "off",
    "extensions.autoCheckUpdates": false,
    "extensions.ignoreRecommendations": true,
  };
  write(path.join(home, "data", "User", "settings.json"), JSON.stringify(settings));
  write(path.join(home, "data", "Machine", "settings.json"), JSON.stringify({ "vcl.path": onPath("vcl") }));
  const places = ["--user-data-dir", path.join(home, "data"), "--extensions-dir", path.join(home, "extensions")];
  const env = { ...process.env, HOME: home, EXTENSIONS_GALLERY: "{}" }; // no marketplace
  execFileSync(onPath("code-server"), [...places, "--install-extension", path.join(__dirname, "..", "vcl.vsix")], { env });
  const quiet = ["--disable-telemetry", "--disable-update-check", "--disable-workspace-trust", "--disable-proxy"];
  server = spawn(onPath("code-server"), [...places, ...quiet, "--auth", "none", "--bind-addr", "127.0.0.1:0"], {
    env,
    stdio: ["ignore", "pipe", "inherit"],
  });
  for await (const line of readline.createInterface({ input: server.stdout })) {
    const address = line.match(/listening on (http:\S+)/);
    if (address) {
      server.stdout.resume();
      return address[1];
    }
  }
  assert.fail("code-server ended");
}

before(async () => {
  for (const [name, text] of Object.entries(files)) {
    write(path.join(project, name), text);
  }
  const address = await startCodeServer();
  browser = await chromium.launch({ executablePath: onPath("chromium"), args: ["--disable-gpu", "--disable-quic"] });
  page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
  page.setDefaultTimeout(120_000);
  await page.route((url) => url.hostname !== "127.0.0.1", (route) => route.abort());
  await page.goto(`${address}?folder=${encodeURIComponent(project)}`);
});

async function photograph(name) {
  if (process.env.SCREENSHOTS) {
    await page.screenshot({ path: path.join(process.env.SCREENSHOTS, `${name}.png`) });
  }
}

afterEach((t) => photograph(t.name.replaceAll(" ", "-")));

after(async () => {
  await browser?.close();
  server?.kill();
  fs.rmSync(home, { recursive: true, force: true, maxRetries: 5 });
});

const shown = (selector, text) => page.locator(selector, { hasText: text }).filter({ visible: true }).first();
const word = (text) => shown(".editor-instance .view-line > span > span", text);

async function open(name) {
  await shown(".explorer-folders-view .monaco-list-row", name).dblclick();
  await shown(".tab.active", name).waitFor();
}

async function command(title) {
  await page.keyboard.press("F1");
  await page.locator(".quick-input-box input").fill(`>${title}`);
  await shown(".quick-input-list .monaco-list-row", title).click();
}

async function saved(name) {
  await page.keyboard.press("Control+s");
  await shown(".tab.active:not(.dirty)", name).waitFor();
  return fs.readFileSync(path.join(project, name), "utf8");
}

test("colours and findings", async () => {
  await open("main.vcl");
  await page.locator(".squiggly-warning").first().waitFor({ state: "attached" });
  await word(/^%20$/).waitFor(); // a token of its own, so the grammar has run
  const samples = [/^\s*sub$/, /^\s*call$/, /^\s*tidy$/, /^%20$/, /moved/, /^\s*601$/];
  const colours = await Promise.all(samples.map((text) => word(text).evaluate((span) => getComputedStyle(span).color)));
  assert.equal(new Set(colours).size, samples.length, colours.join(" "));
  await word("Surrogate-Key").hover();
  await shown(".monaco-hover", "by which the object can be purged").waitFor();
});

test("rename", async () => {
  await word(/^\s*tidy$/).click();
  await page.keyboard.press("F2");
  await page.locator(".rename-input").filter({ visible: true }).fill("drop_cookies");
  await page.keyboard.press("Enter");
  await word("drop_cookies").waitFor();
  assert.equal(await saved("main.vcl"), files["main.vcl"].replaceAll("tidy", "drop_cookies"));
});

test("format on save", async () => {
  await open("untidy.vcl");
  await word("done").click();
  await page.keyboard.press("Control+End");
  await page.keyboard.press("Enter");
  await shown(".tab.active.dirty", "untidy.vcl").waitFor();
  assert.equal(await saved("untidy.vcl"), 'sub vcl_log {\n  log "done";\n}\n');
});

test("VCL inside a script", async () => {
  await open("inline.txtar");
  await page.locator(".squiggly-error").first().waitFor({ state: "attached" });
  await word("std.tolowr").hover();
  await shown(".monaco-hover", "did you mean std.tolower").waitFor();
});

test("VCL inside Terraform", async () => {
  await open("service.tf");
  await word("resp.http.Late").waitFor();
  await page.locator(".squiggly-error").first().waitFor({ state: "attached" });
  await page.keyboard.press("F8");
  await shown(".marker-widget", "cannot be set in vcl_fetch").waitFor();
});

test("run a script", async () => {
  await open("key.txtar");
  await command("VCL: Run This Test");
  await shown(".xterm-rows", "0 passed, 1 failed").waitFor();
});

test("debug a script", async () => {
  await open("main.vcl");
  await word("Surrogate-Key").click();
  await page.keyboard.press("F9");
  await open("key.txtar");
  await page.keyboard.press("F5");
  await shown(".debug-call-stack", "vcl_fetch (fetch node primary, LHR)").waitFor();
  await page.keyboard.press("F10");
  await shown(".debug-call-stack .stack-frame", "21:1").waitFor();
  await shown(".debug-variables .monaco-list-row", "req.http.Host").waitFor();
  await photograph("on-the-fetch-node");
  await page.keyboard.press("F10");
  await shown(".debug-call-stack", "vcl_deliver (delivery node 1, LHR)").waitFor();
  await shown(".repl", "lost with the fetch node's copy of req").waitFor();
  await shown(".debug-variables .monaco-list-row", "Lost on the fetch node").waitFor();
  await shown(".debug-variables .monaco-list-row", /req\.http\.X-Key.*"news"/).waitFor();
  await photograph("on-the-delivery-node");
  await page.locator('.debug-toolbar [aria-label^="Step Back"]').click();
  await shown(".debug-call-stack", "vcl_fetch (fetch node primary, LHR)").waitFor();
  await page.keyboard.press("F5");
  await shown(".exception-widget", "resp.http.X-Key").waitFor();
});
