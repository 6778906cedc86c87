# "make help" lists the targets. Only Go and make are required.

VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null)
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64
PROGRAM := bin/hitcurve$(shell go env GOEXE)
STAMP = -X github.com/hitcurve/hitcurve/internal/version.stamped=$(VERSION)

ECHARTS := report/assets/echarts
ECHARTS_VERSION := 5.6.0
ECHARTS_SHA256 := bf4a223524e40b77c304bec67e1222cf551f14880cf42c69dc046558e11c07b1
ECHARTS_NOTICES := LICENSE NOTICE licenses/LICENSE-d3

LINTER_VERSION := 2.12.2
LINTER_HOME := .cache/lint-$(LINTER_VERSION)
# One on the PATH will do, if it is the pinned version.
LINTER = $(shell test "$$(golangci-lint version --short 2>/dev/null)" = $(LINTER_VERSION) \
	&& echo golangci-lint || echo $(LINTER_HOME)/bin/golangci-lint)

APIDIFF_VERSION := v0.0.0-20261121134650-e1094eeca1b5
APIDIFF := $(CURDIR)/.cache/apidiff-$(APIDIFF_VERSION)/apidiff
# One file for each public package of the last release. Its first line is the import path.
RELEASED_API := .ci/api

.PHONY: build run test lint linter apidiff api-check api-export dist bench fidelity echarts clean help

# With cgo, each thread reserves 72 MiB of addresses, which soon uses up a cluster's ulimit -v.
build: echarts ## build bin/hitcurve (the default)
	CGO_ENABLED=0 go build -ldflags '$(STAMP)' -o $(PROGRAM) ./cmd/hitcurve

run: build ## run the tour, and say where its report is
	$(PROGRAM) run tour -o out/tour

test: echarts ## run the tests; TESTFLAGS go to "go test"
	go test $(TESTFLAGS) ./...

lint: linter ## run gofmt, go vet and golangci-lint
	@files=$$(gofmt -l .) && test -z "$$files" || { echo "run gofmt -w on:" $$files >&2; exit 1; }
	go vet ./...
	$(LINTER) run ./...

# Compiling it takes five minutes on two cores, so conda-forge's build comes first.
linter:
	@command -v $(LINTER) >/dev/null || \
		{ command -v micromamba >/dev/null && micromamba create -qy -p '$(CURDIR)/$(LINTER_HOME)' -c conda-forge golangci-lint=$(LINTER_VERSION); } || \
		GOBIN='$(CURDIR)/$(LINTER_HOME)/bin' go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$(LINTER_VERSION)

apidiff:
	@command -v '$(APIDIFF)' >/dev/null || GOBIN="$$(dirname '$(APIDIFF)')" go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)

# apidiff exits with 0 whatever it finds, so its output decides.
api-check: apidiff ## check that every exported name of the last release still works
	@status=0; for export in $(RELEASED_API)/*.export; do \
		package=$$(head -n 1 "$$export") && breaks=$$('$(APIDIFF)' -incompatible "$$export" "$$package") && test -z "$$breaks" && continue; \
		printf '%s breaks programs written against release %s:\n%s\n' "$$package" "$$(cat $(RELEASED_API)/RELEASE)" "$$breaks" >&2; \
		status=1; breaks=; \
	done; exit $$status

# Exports name their source files, and -trimpath keeps this machine's folders out of those names.
api-export: apidiff ## store the exported names of the tag or commit RELEASE, for api-check
	@test -n '$(RELEASE)' || { echo 'name the release, as in: make api-export RELEASE=v1.0.0' >&2; exit 1; }
	@set -e; work=$$(mktemp -d); trap 'rm -rf "$$work"' EXIT; mkdir "$$work/source" "$$work/api"; \
	git archive -o "$$work/source.tar" '$(RELEASE)'; tar -xf "$$work/source.tar" -C "$$work/source"; \
	(cd "$$work/source"; \
	packages=$$(go list -f '{{if and .GoFiles (ne .Name "main")}}{{.ImportPath}}{{end}}' ./...); \
	for package in $$(echo "$$packages" | grep -vE '/internal(/|$$)'); do \
		GOFLAGS=-trimpath '$(APIDIFF)' -w "../api/$$(echo "$$package" | cut -d/ -f3- | tr / .).export" "$$package"; \
	done); \
	echo '$(RELEASE)' >"$$work/api/RELEASE"; rm -rf $(RELEASED_API); mv "$$work/api" $(RELEASED_API)

dist: echarts ## write an archive for each of PLATFORMS to dist/
	go run ./tools/dist -version '$(or $(VERSION),devel)' -ldflags '$(STAMP)' -echarts $(ECHARTS) $(PLATFORMS)

bench: build ## time whole processes, beside CACHESIM if set; BENCHFLAGS=-h lists the options
	go run ./tools/bench -hitcurve $(PROGRAM) -cachesim '$(CACHESIM)' $(BENCHFLAGS)

fidelity: ## check the server models against the real servers; FIDELITYFLAGS=-h lists the options
	go run ./tools/fidelity $(FIDELITYFLAGS)

echarts: $(ECHARTS)/echarts.min.js

# Whoever has npm has node, whereas the name of sha256sum varies.
$(ECHARTS)/echarts.min.js:
	@set -e; work=$$(mktemp -d); trap 'rm -rf "$$work"' EXIT; \
	if ! (cd "$$work" && npm pack echarts@$(ECHARTS_VERSION) --silent --prefer-offline --fetch-retries=0 --fetch-timeout=20000) >/dev/null 2>&1; then \
		echo "Could not get ECharts with npm; carrying on. Reports will show static charts offline and interactive ones online." >&2; \
		exit 0; \
	fi; \
	tar -xzf "$$work"/*.tgz -C "$$work" package/dist/echarts.min.js $(addprefix package/,$(ECHARTS_NOTICES)); \
	hash=$$(node -p 'require("crypto").createHash("sha256").update(fs.readFileSync(0)).digest("hex")' <"$$work/package/dist/echarts.min.js"); \
	test "$$hash" = $(ECHARTS_SHA256) || { echo "echarts@$(ECHARTS_VERSION) has SHA-256 $$hash, not the pinned one; check your npm registry." >&2; exit 1; }; \
	mkdir -p $(@D); \
	cp $(addprefix "$$work"/package/,$(ECHARTS_NOTICES)) $(@D); \
	cp "$$work/package/dist/echarts.min.js" $@.part; \
	mv $@.part $@

clean: ## remove what make built or fetched, the benchmark's traces and the tour's report
	rm -rf bin dist .cache out/tour $(addprefix $(ECHARTS)/,echarts.min.js $(notdir $(ECHARTS_NOTICES)))

help: ## list the targets
	@sed -n 's/^\([a-z-]*\):.*## /\1:/p' $(MAKEFILE_LIST) | awk -F: '{ printf "%-14s%s\n", $$1, $$2 }'

include internal/live/proxy/thrift.mk
