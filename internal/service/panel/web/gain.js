export const gain = () => () => {};
