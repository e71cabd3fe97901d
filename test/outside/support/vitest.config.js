const { files, setupFiles, config } = JSON.parse(process.env.FIXTURE)

export default {
  test: {
    include: files,
    setupFiles,
    globals: true,
    maxWorkers: 1,
    server: { deps: { external: [/\/dist\/[^/]+\.mjs$/] } },
    ...config,
  },
}
