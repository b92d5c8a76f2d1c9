// remembered does without a storage that the browser refuses, or that holds something else.
export function remembered(storage, key) {
  const tried = use => {
    try {
      return use(window[storage]);
    } catch (error) {
      console.warn(error);
    }
  };
  return { get: () => tried(s => JSON.parse(s.getItem(key))), set: value => tried(s => s.setItem(key, JSON.stringify(value))) };
}
