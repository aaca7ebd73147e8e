package parallel

import (
	"os"
	"testing"

	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func TestMain(m *testing.M) { os.Exit(sharedtest.WithoutLeaks(m.Run())) }
