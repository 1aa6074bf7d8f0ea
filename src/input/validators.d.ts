/** The files of schemas/, compiled by the build. */
declare module "#validators/*" {
  const validate: import("./validate.js").Validator;
  export default validate;
}
