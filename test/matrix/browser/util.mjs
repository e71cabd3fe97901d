// All that the suite's shared helpers need of node:util.
const COLOUR = new RegExp(`${String.fromCharCode(27)}\\[[\\d;]*m`, 'g')

export const stripVTControlCharacters = (text) => text.replace(COLOUR, '')
