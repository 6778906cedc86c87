# The Go code in internal/live/proxy/rpc is generated from the IDL and committed, so
# only those who change the IDL need Debian's thrift-compiler 0.17.0.

THRIFT ?= thrift
THRIFT_OUT ?= internal/live/proxy

.PHONY: thrift thrift-check

thrift: ## regenerate the proxy's RPC code from its IDL
	@$(THRIFT) --version | grep -q ' 0\.17\.0$$' || { echo 'make thrift needs thrift-compiler 0.17.0' >&2; exit 1; }
	$(THRIFT) --gen go:skip_remote -out $(THRIFT_OUT) internal/live/proxy/hitcurve.thrift
	gofmt -w $(THRIFT_OUT)/rpc

thrift-check: ## check that the committed RPC code is what the IDL gives
	@out=$$(mktemp -d) && trap 'rm -rf "$$out"' EXIT && \
	$(MAKE) -s -f internal/live/proxy/thrift.mk thrift THRIFT_OUT="$$out" && \
	diff -ru internal/live/proxy/rpc "$$out/rpc"
