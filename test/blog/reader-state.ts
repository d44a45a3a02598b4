// Each shard runs the setup project for itself, so two on one machine need a file each.
process.env.READER_STATE ??= `generated/reader-state${/--shard=(\d+)/.exec(process.argv.join(" "))?.[1] ?? ""}.json`;

export const { READER_STATE } = process.env;
