export const reply = (body, status = 200) => ({
  status,
  bytes: Buffer.from(typeof body === "string" ? body : JSON.stringify(body)),
});

/** One of ENTSO-E's series. `points` maps positions to prices. */
export function timeSeries({ start, end, points, resolution = "PT60M", curve = "A03", sequence, contract = "A01" }) {
  const place = "classificationSequence_AttributeInstanceComponent.position";
  const listed = Object.entries(points).map(
    ([position, price]) => `<Point><position>${position}</position><price.amount>${price}</price.amount></Point>`,
  );
  return `<TimeSeries><contract_MarketAgreement.type>${contract}</contract_MarketAgreement.type>
    <currency_Unit.name>EUR</currency_Unit.name><price_Measure_Unit.name>MWH</price_Measure_Unit.name>
    ${sequence ? `<${place}>${sequence}</${place}>` : ""}<curveType>${curve}</curveType>
    <Period><timeInterval><start>${start}</start><end>${end}</end></timeInterval>
    <resolution>${resolution}</resolution>${listed.join("")}</Period></TimeSeries>`;
}

export const publication = (...series) =>
  `<?xml version="1.0"?><Publication_MarketDocument>${series.join("")}</Publication_MarketDocument>`;

export const acknowledgement = (text) =>
  `<Acknowledgement_MarketDocument><Reason><code>999</code><text>${text}</text></Reason></Acknowledgement_MarketDocument>`;
