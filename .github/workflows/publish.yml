# Publishes to JSR when a tag such as v0.1.0 is pushed. JSR must have the package linked to this repository.
name: Publish

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

env:
  DENO_VERSION: 2.9.6
  BUN_VERSION: 1.5.0

jobs:
  verify:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: denoland/setup-deno@v2
        with:
          deno-version: ${{ env.DENO_VERSION }}
      - uses: oven-sh/setup-bun@v2
        with:
          bun-version: ${{ env.BUN_VERSION }}
      - name: The tag names this version
        run: |
          wanted="v$(jq -r .version deno.json)"
          if [ "$GITHUB_REF_NAME" != "$wanted" ]; then
            echo "The tag is $GITHUB_REF_NAME, but deno.json asks for $wanted" >&2
            exit 1
          fi
      # Chromium's sandbox is made of user namespaces, which AppArmor denies it on Ubuntu 24.04.
      - name: Let Chromium start its sandbox
        run: sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0
      - run: deno task test
      - run: deno task lint:docs
      - run: deno task check:page
      - run: deno task routes

  # Apart, so that the tests and their dependencies never hold the right to publish.
  publish:
    needs: verify
    runs-on: ubuntu-24.04
    timeout-minutes: 10
    permissions:
      contents: read
      id-token: write
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: denoland/setup-deno@v2
        with:
          deno-version: ${{ env.DENO_VERSION }}
      - run: deno publish
