import { crc32 } from 'node:zlib';

const SCHEMAS = 'http://schemas.openxmlformats.org';
const RELATIONS = `${SCHEMAS}/officeDocument/2006/relationships`;
const SPREADSHEET = `${SCHEMAS}/spreadsheetml/2006/main`;

/** @param {number[]} numbers Each becomes four bytes, little-endian. */
const words = (...numbers) => Buffer.from(new Uint32Array(numbers).buffer);

/** @param {Record<string, string>} files Stored without compression. */
function zip(files) {
  let [entries, directory] = [Buffer.alloc(0), Buffer.alloc(0)];
  for (const [path, text] of Object.entries(files)) {
    const [name, content] = [Buffer.from(path), Buffer.from(text)];
    const versionFlagsMethodAndDate = Buffer.from([20, 0, 0, 0, 0, 0, 0, 0, 33, 0]);
    const facts = Buffer.concat([versionFlagsMethodAndDate, words(crc32(content), content.length, content.length, name.length)]);
    const place = Buffer.concat([Buffer.alloc(10), words(entries.length)]);
    directory = Buffer.concat([directory, words(0x02014b50), Buffer.from([20, 0]), facts, place, name]);
    entries = Buffer.concat([entries, words(0x04034b50), facts, name, content]);
  }
  const counts = Object.keys(files).length * 0x10001;
  return Buffer.concat([entries, directory, words(0x06054b50, 0, counts, directory.length, entries.length), Buffer.alloc(2)]);
}

/** @type {(type: string, target: string) => string} */
const relation = (type, target) =>
  `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">
    <Relationship Id="rId1" Type="${RELATIONS}/${type}" Target="${target}"/></Relationships>`;

/** @param {string[]} column The texts of an .xlsx file's only column. */
export function workbook(column) {
  const rows = column.map(
    (text, index) => `<row r="${index + 1}"><c r="A${index + 1}" t="inlineStr"><is><t>${text}</t></is></c></row>`,
  );
  const kind = 'application/vnd.openxmlformats-officedocument.spreadsheetml';
  return zip({
    '[Content_Types].xml': `<Types xmlns="${SCHEMAS}/package/2006/content-types">
      <Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
      <Override PartName="/xl/workbook.xml" ContentType="${kind}.sheet.main+xml"/>
      <Override PartName="/xl/worksheets/sheet1.xml" ContentType="${kind}.worksheet+xml"/></Types>`,
    '_rels/.rels': relation('officeDocument', 'xl/workbook.xml'),
    'xl/_rels/workbook.xml.rels': relation('worksheet', 'worksheets/sheet1.xml'),
    'xl/workbook.xml': `<workbook xmlns="${SPREADSHEET}" xmlns:r="${RELATIONS}">
      <sheets><sheet name="Class" sheetId="1" r:id="rId1"/></sheets></workbook>`,
    'xl/worksheets/sheet1.xml': `<worksheet xmlns="${SPREADSHEET}"><sheetData>${rows.join('')}</sheetData></worksheet>`,
  });
}
