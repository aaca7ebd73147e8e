package api_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// usage compiles only if replies and errors have real types.
const usage = `
import * as api from "./client";

export async function largestPart(id: string): Promise<number | null | string | undefined> {
  const reply = await api.change(id, { by: "group" });
  if (!("data" in reply)) return undefined;
  if (!("data" in reply.data)) return reply.data.detail;
  const [largest] = reply.data.data;
  // @ts-expect-error A row has no such column.
  largest.nothing;
  // @ts-expect-error A number may be null.
  const wrong: number = largest.change;
  return largest.change ?? wrong;
}
`

func TestAGeneratedClientCompilesStrictly(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	modules := filepath.Join(sharedtest.Root(t), "node_modules")
	generator := sharedtest.Program(t, filepath.Join(modules, ".bin", "oazapfts"))
	folder := t.TempDir()
	if err := os.Symlink(modules, filepath.Join(folder, "node_modules")); err != nil {
		t.Fatal(err)
	}
	for name, content := range map[string]string{"openapi.json": apitest.Start(t).Text("GET", "/openapi.json", ""), "usage.ts": usage} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	compiler := filepath.Join(modules, "typescript", "bin", "tsc")
	for _, command := range [][]string{
		{generator, "openapi.json", "client.ts"},
		{compiler, "--strict", "--noEmit", "--target", "es2023", "--module", "preserve", "--moduleResolution", "bundler", "--lib", "es2023,dom", "usage.ts"},
	} {
		run := exec.CommandContext(t.Context(), command[0], command[1:]...)
		run.Dir = folder
		if output, err := run.CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%.3000s", filepath.Base(command[0]), err, output)
		}
	}
}
