# `make help` lists the targets. All output goes under build/.
JOBS ?= $(shell nproc)
PACKAGE := $(shell find $(wildcard DESCRIPTION NAMESPACE configure R data inst man src tests vignettes) \
  ! -name '*.o' ! -name '*.so' ! -name Makevars)
CPP := $(filter-out src/RcppExports.cpp,$(filter src/%.cpp,$(PACKAGE)))
HEADERS := $(filter src/%.h,$(PACKAGE))
LINTS := lint-r lint-format lint-tidy lint-layers lint-generated

# The package is built in flavours: `strict` for tests, two for the sanitizers, `release` for all else.
library = R_LIBS="$(CURDIR)/build/$(1)/lib$${R_LIBS:+:$$R_LIBS}"
flags = R_MAKEVARS_USER="$(CURDIR)/tools/$(1).mk" MAKEFLAGS=-j$(JOBS)

.PHONY: help install demo test check lint $(LINTS) docs check-install bench studies clean \
  sanitize sanitize-address sanitize-thread
.SECONDARY:

help: ## List the targets
	@sed -n 's/^\([a-z-]*\):.*## /\1|/p' Makefile | awk -F'|' '{ printf "%-16s%s\n", $$1, $$2 }'

install: build/release/vignettes ## Install into your R library
	$(call flags,release) R CMD INSTALL build/release/gibbspp

demo: build/release/installed ## Fit and simulate Gordon Square; draw build/gordon-square.png
	$(call library,release) Rscript tools/demo.R build/gordon-square.png

test: ## Run all the lints and R CMD check, side by side
	@$(MAKE) --no-print-directory --keep-going --jobs --output-sync check lint

check: build/strict/vignettes ## R CMD check, with tests, examples and vignettes
	$(call library,strict) sh tools/check.sh build/strict

lint: $(LINTS) ## Run all the lints

lint-r: build/strict/installed ## lintr
	$(call library,strict) nice Rscript tools/lint.R

lint-format: ## clang-format
	@clang-format --dry-run --Werror $(CPP) $(HEADERS)

lint-tidy: ## clang-tidy
	@nice sh tools/tidy.sh $(JOBS) $(CPP)

lint-layers: ## Layers call only downwards, and only the bindings see R
	Rscript tools/layers.R

lint-generated: ## NAMESPACE, man/ and RcppExports are up to date
	Rscript tools/docs.R --check

docs: ## Regenerate NAMESPACE, man/ and RcppExports
	Rscript tools/docs.R

check-install: ## Install from the tarball and from git, elsewhere, and run the demo
	$(call flags,release) sh tools/check-install.sh

bench: build/release/installed ## Measure beside spatstat; takes ONLY=name and PEER_LIB=folder
	$(call library,release) PEER_LIB="$(PEER_LIB)" Rscript bench/run.R $(ONLY)

studies: build/release/installed ## Run the simulation studies; takes ONLY=name and PEER_LIB=folder
	$(call library,release) PEER_LIB="$(PEER_LIB)" Rscript bench/studies.R $(ONLY)

sanitize: sanitize-address sanitize-thread ## Run the tests under the sanitizers; takes ONLY=regex

sanitize-address: build/address/installed
	$(call library,address) JOBS=$(JOBS) sh tools/sanitize.sh address '$(ONLY)'

sanitize-thread: build/thread/installed
	$(call library,thread) JOBS=$(JOBS) sh tools/sanitize.sh thread '$(or $(ONLY),threads)'

clean: ## Remove build/
	rm -rf build

# Compiles a copy of the sources, and keeps its object files for the next time.
build/%/installed: $(PACKAGE) tools/%.mk tools/release.mk
	@mkdir -p $(@D)/gibbspp $(@D)/lib
	@find $(@D)/gibbspp -type f $(if $(filter %.mk,$?),,! -name '*.o') -delete
	@tar -c --exclude=./build --exclude=./.git --exclude='*.o' --exclude='*.so' . \
	  | tar -x -C $(@D)/gibbspp
	@echo "Compiling; the log is $(@D)/install.log"
	@$(call flags,$*) _R_SHLIB_BUILD_OBJECTS_SYMBOL_TABLES_=true \
	  R CMD INSTALL $(if $(filter address thread,$*),--no-test-load) -l $(@D)/lib $(@D)/gibbspp \
	  >$(@D)/install.log 2>&1 \
	  || { grep -v ' -c .* -o ' $(@D)/install.log; exit 1; }
	@touch $@

# R CMD build would compile everything again just to knit these.
build/%/vignettes: build/%/installed
	$(call library,$*) Rscript tools/vignettes.R $(@D)/gibbspp
	@touch $@
