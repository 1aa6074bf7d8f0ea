# The defaults of a system install. Copy the lines that you want to change to /etc/rinstall.yml.
prefix: /usr/local
exec_prefix: "@prefix@"
bindir: "@exec_prefix@/bin"
sbindir: "@exec_prefix@/sbin"
libdir: "@exec_prefix@/lib"
libexecdir: "@exec_prefix@/libexec"
includedir: "@prefix@/include"
datarootdir: "@prefix@/share"
datadir: "@datarootdir@"
sysconfdir: "@prefix@/etc"
localstatedir: "@prefix@/var"
runstatedir: "@localstatedir@/run"
docdir: "@datarootdir@/doc/<pkg-name>"
mandir: "@datarootdir@/man"
pam_modulesdir: "@libdir@/security"
# Left out, this is the lib/systemd beside a lib64 or multiarch libdir.
systemd_unitsdir: "@libdir@/systemd"
