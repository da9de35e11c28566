import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { InputError } from "../../core/errors.ts";
import type { Environment } from "../paths.ts";

/** Keys are renewed this long before they expire, and those with no expiry are read again this often. */
const RENEWAL_MS = 5 * 60_000;
/** A source that keeps giving keys near their end is not asked more often than this. */
const LEAST_USE_MS = 1000;

export interface Keys {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
  expiration?: Date;
}

export interface Credentials {
  /** Where they come from, for messages. */
  source: string;
  /** The same object for as long as the keys serve. */
  current(): Promise<Keys>;
  /** Has the next call of `current` ask the source again. */
  forget(): void;
}

interface Bucket {
  location: string;
  endpoint: URL;
  region?: string;
}

type Source = [name: string, read: () => Promise<Keys>];

/** The first source that the environment names, in the order of Amazon's own tools. It never falls back on another. */
export function awsCredentials(env: Environment, bucket: Bucket): Credentials {
  const [source, read] = sourceOf(env, bucket);
  let held: Promise<Keys> | undefined;
  let renewAtMs = 0;
  const renew = async () => {
    renewAtMs = Infinity;
    try {
      const keys = await read();
      const untilMs = keys.expiration ? keys.expiration.getTime() - RENEWAL_MS : Date.now() + RENEWAL_MS;
      renewAtMs = Math.max(untilMs, Date.now() + LEAST_USE_MS);
      return keys;
    } catch (error) {
      renewAtMs = 0;
      throw error;
    }
  };
  return {
    source,
    current() {
      if (!held || Date.now() >= renewAtMs) held = renew();
      return held;
    },
    forget() {
      renewAtMs = 0;
    },
  };
}

function sourceOf(env: Environment, { location, endpoint, region }: Bucket): Source {
  const { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey, AWS_PROFILE: profile } = env;
  if (accessKeyId && secretAccessKey) {
    const keys = { accessKeyId, secretAccessKey, sessionToken: env.AWS_SESSION_TOKEN || undefined };
    return ["AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY", async () => keys];
  }
  if (accessKeyId || secretAccessKey) {
    throw new InputError(`The store ${location} needs AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY; only one is set.`);
  }
  const sdk = () => import("@aws-sdk/credential-providers");
  const clientConfig = { region, endpoint: env.AWS_ENDPOINT_URL_STS || env.AWS_ENDPOINT_URL || undefined };
  const files = profileFiles(env);
  const fromProfile = (name: string): Source => [
    `the AWS profile "${name}"`,
    async () => (await sdk()).fromIni({ ...files, profile: name, clientConfig, ignoreCache: true })(),
  ];
  if (profile) return fromProfile(profile);

  const { AWS_WEB_IDENTITY_TOKEN_FILE: webIdentityTokenFile, AWS_ROLE_ARN: roleArn } = env;
  if (webIdentityTokenFile && roleArn) {
    const role = { webIdentityTokenFile, roleArn, roleSessionName: env.AWS_ROLE_SESSION_NAME, clientConfig };
    return [`the role ${roleArn}`, async () => (await sdk()).fromTokenFile(role)()];
  }
  if (env.AWS_CONTAINER_CREDENTIALS_FULL_URI || env.AWS_CONTAINER_CREDENTIALS_RELATIVE_URI) {
    return ["the container's role", async () => (await sdk()).fromHttp(containerSettings(env))()];
  }
  if (hasDefaultProfile(files)) return fromProfile("default");
  // An instance's role means nothing to any server but Amazon's, so no other makes Leeway ask for it.
  if (/\.amazonaws\.com(\.cn)?$/.test(endpoint.hostname) && env.AWS_EC2_METADATA_DISABLED !== "true") {
    return ["the instance's role", async () => (await sdk()).fromInstanceMetadata({ timeout: 1000 })()];
  }
  throw new InputError(
    `The store ${location} needs AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE, or a role.`,
  );
}

function profileFiles(env: Environment) {
  const folder = join(env.HOME || homedir(), ".aws");
  return {
    filepath: env.AWS_SHARED_CREDENTIALS_FILE || join(folder, "credentials"),
    configFilepath: env.AWS_CONFIG_FILE || join(folder, "config"),
  };
}

/** A default profile that only names a region, as on many instances, gives no credentials. */
function hasDefaultProfile(files: Record<string, string>): boolean {
  const givesKeys = /^\s*\[(profile )?default\][^[]*^\s*(aws_access_key_id|role_arn|credential_process|sso_\w+)\s*=/m;
  return Object.values(files).some((path) => existsSync(path) && givesKeys.test(readFileSync(path, "utf8")));
}

function containerSettings(env: Environment) {
  return {
    awsContainerCredentialsFullUri: env.AWS_CONTAINER_CREDENTIALS_FULL_URI,
    awsContainerCredentialsRelativeUri: env.AWS_CONTAINER_CREDENTIALS_RELATIVE_URI,
    awsContainerAuthorizationToken: env.AWS_CONTAINER_AUTHORIZATION_TOKEN,
    awsContainerAuthorizationTokenFile: env.AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE,
    maxRetries: 0,
  };
}
