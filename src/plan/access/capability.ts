/** In the kernel's order. */
const NAMES = `chown dac_override dac_read_search fowner fsetid kill setgid setuid setpcap linux_immutable
  net_bind_service net_broadcast net_admin net_raw ipc_lock ipc_owner sys_module sys_rawio sys_chroot sys_ptrace sys_pacct
  sys_admin sys_boot sys_nice sys_resource sys_time sys_tty_config mknod lease audit_write audit_control setfcap
  mac_override mac_admin syslog wake_alarm block_suspend audit_read perfmon bpf checkpoint_restore`.split(/\s+/);

/** A `security.capability` attribute in the words that setcap takes. */
export function describeCapabilities(attribute: Uint8Array): string {
  // A header whose lowest bit says "effective", then a permitted and an inheritable word for each 32 capabilities.
  const isSet = (byte: number, bit: number): boolean => (((attribute[byte] ?? 0) >> bit) & 1) === 1;
  const byFlags = new Map<string, string[]>();
  for (let number = 0; number < 64; number++) {
    const byte = 4 + 8 * (number >> 5) + ((number & 31) >> 3);
    const sets = (isSet(byte + 4, number & 7) ? "i" : "") + (isSet(byte, number & 7) ? "p" : "");
    if (!sets) continue;
    const flags = (isSet(0, 0) ? "e" : "") + sets;
    byFlags.set(flags, [...(byFlags.get(flags) ?? []), NAMES[number] ? `cap_${NAMES[number]}` : String(number)]);
  }
  return [...byFlags].map(([flags, names]) => `${names.join(",")}=${flags}`).join(" ") || "=";
}
