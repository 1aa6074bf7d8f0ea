# yaml-language-server: $schema=schemas/install-0.4.0.schema.json
# Run `npm ci` first: it builds dist/.
rinstall: 0.4.0
pkgs:
  rinstall:
    version: { from: package.json }
    exe:
      - link: "@libdir@/rinstall/rinstall.js"
        dst: rinstall
        tmpl: true
    libs:
      - src: dist
        dst: rinstall
        exclude: [share, types, THIRD-PARTY-NOTICES]
      # The optional native packages, if npm found them for this machine.
      - src: node_modules/@napi-rs/{blake-hash,xattr}*
        dst: rinstall/node_modules/@napi-rs
        optional: true
    man: [dist/share/rinstall.1]
    completions:
      bash: [{ src: dist/share/rinstall.bash, dst: rinstall }]
      fish: [dist/share/rinstall.fish]
      zsh: [dist/share/_rinstall]
    docs: [README.md, { src: docs, dst: docs }, { src: schemas, dst: schemas }, { src: config, dst: config }]
    licenses: [LICENSE, dist/THIRD-PARTY-NOTICES]
