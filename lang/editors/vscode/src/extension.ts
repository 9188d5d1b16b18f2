import * as path from "node:path";
import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

function program(): string {
  return vscode.workspace.getConfiguration("idx").get("path", "idx");
}

async function restartServer(): Promise<void> {
  await deactivate();
  client = new LanguageClient(
    "idx",
    { command: program(), args: ["lsp"] },
    { documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "idx" })) },
  );
  try {
    await client.start();
  } catch {
    const message = `Can't start \`${program()} lsp\`. Install idx, or say where it is.`;
    void vscode.window.showErrorMessage(message, "Set idx.path").then((choice) => {
      if (choice) {
        void vscode.commands.executeCommand("workbench.action.openSettings", "idx.path");
      }
    });
  }
}

/** Saves the file and runs it as a task, so that no shell sees its path. */
async function runFile(): Promise<void> {
  const document = vscode.window.activeTextEditor?.document;
  const saved = document?.languageId === "idx" && (await vscode.workspace.save(document.uri));
  if (!saved) {
    return;
  }
  const file = path.parse(saved.fsPath);
  const task = new vscode.Task(
    { type: "idx" },
    vscode.workspace.getWorkspaceFolder(saved) ?? vscode.TaskScope.Workspace,
    `run ${file.base}`,
    "idx",
    new vscode.ProcessExecution(program(), ["run", saved.fsPath], { cwd: file.dir }),
  );
  task.presentationOptions = { clear: true, showReuseMessage: false };
  await vscode.tasks.executeTask(task);
}

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  context.subscriptions.push(
    vscode.commands.registerCommand("idx.runFile", runFile),
    vscode.commands.registerCommand("idx.restartServer", restartServer),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("idx.path")) {
        await restartServer();
      }
    }),
  );
  await restartServer();
}

export async function deactivate(): Promise<void> {
  if (client?.isRunning()) {
    await client.dispose();
  }
  client = undefined;
}
