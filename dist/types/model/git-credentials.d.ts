/** Lets git fetch missing history if the checkout persisted no credentials. */
export interface GitCredentials {
    /** The token is sent to this server only. */
    serverUrl: string;
    token: string;
}
